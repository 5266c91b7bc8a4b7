import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { findProgram, freePort } from '../support.js';

/** Debian keeps the server's programs off the PATH, in a folder for each version. */
function programFolder() {
  const versions = '/usr/lib/postgresql';
  const newest = (existsSync(versions) ? readdirSync(versions) : [])
    .sort((a, b) => b - a)
    .map((version) => join(versions, version, 'bin'))
    .find((folder) => existsSync(join(folder, 'initdb')));
  try {
    return newest ?? dirname(findProgram('initdb'));
  } catch {
    throw new Error('No PostgreSQL server is installed. On Debian: apt-get install postgresql');
  }
}

/** PostgreSQL refuses to run as root. */
function serverAccount() {
  if (process.getuid() !== 0) return undefined;
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: id('-u'), gid: id('-g') };
}

/** A PostgreSQL of its own, on a free loopback port and in a temporary folder. */
export async function startPostgres() {
  const programs = programFolder();
  const account = serverAccount();
  const data = mkdtempSync(join(tmpdir(), 'heddle-postgres-'));
  if (account) chownSync(data, account.uid, account.gid);
  const options = { ...account, cwd: data };
  const flags = ['--username=heddle', '--auth=trust', '--locale=C', '--encoding=UTF8', '--no-sync'];
  execFileSync(join(programs, 'initdb'), [...flags, data], options);

  const port = await freePort();
  const settings = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'fsync=off'];
  const server = spawn(
    join(programs, 'postgres'),
    ['-D', data, '-p', port, ...settings.flatMap((setting) => ['-c', setting])],
    options,
  );
  const exited = once(server, 'exit');
  const kill = () => server.kill('SIGQUIT');
  // A run that is cut short must leave no server behind.
  process.once('exit', kill);
  await new Promise((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (text) => /ready to accept/.test((log += text)) && resolve());
    exited.then(() => reject(new Error(`PostgreSQL did not start:\n${log}`)), reject);
  });

  const urlOf = (database) => `postgres://heddle@127.0.0.1:${port}/${database}`;
  let databaseCount = 0;
  return {
    /** Gives the URL of a new, empty database. */
    async createDatabase() {
      const name = `test_${++databaseCount}`;
      const client = new pg.Client(urlOf('postgres'));
      await client.connect();
      await client.query(`CREATE DATABASE ${name}`).finally(() => client.end());
      return urlOf(name);
    },
    async stop() {
      kill();
      await exited;
      rmSync(data, { recursive: true });
    },
  };
}
