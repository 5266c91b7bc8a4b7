import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { folder, ROOT } from '../support/index.js';

/** Serves on a free loopback port until the test ends, and gives the address. */
export async function serve(t, handler) {
  const server = createServer(handler).listen({ port: 0, host: '127.0.0.1', backlog: 1024 });
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

export function findProgram(name) {
  const path = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
  if (!path) throw new Error(`${name} is not on the PATH. On Debian: apt-get install ${name}`);
  return path;
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** A Redis of its own on loopback, until the test ends. */
export async function startRedis(t) {
  const port = await freePort();
  const server = spawn(
    findProgram('redis-server'),
    ['--port', port, '--bind', '127.0.0.1', '--save', ''],
    { cwd: tmpdir() },
  );
  t.teardown(() => server.kill('SIGKILL'));
  await new Promise((resolve, reject) => {
    server.stdout.on('data', (text) => /Ready to accept/.test(text) && resolve());
    server.once('exit', () => reject(new Error('Redis did not start')));
  });
  return { server, url: `redis://127.0.0.1:${port}` };
}

/**
 * A user's project that goes with the test: these files, and Heddle as `npm pack` packs it. It lies
 * inside `parent`, so it finds the packages that are installed there.
 */
export function projectWithTarball(t, parent, files) {
  const path = folder(t, { 'package.json': '{}', ...files }, join(parent, 'build'));
  const options = { cwd: ROOT, encoding: 'utf8' };
  const flags = ['--silent', '--ignore-scripts', '--pack-destination', path];
  const tarball = execFileSync('npm', ['pack', ...flags], options).trim();
  const installed = join(path, 'node_modules/heddle');
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', join(path, tarball), '--strip-components=1', '-C', installed]);
  return path;
}
