// Stands in for the `sqlite3` package, whose native module takes minutes to build. It gives Keyv's
// adapter the three calls that it makes, on the real SQLite compiled to WebAssembly.
import wasm from 'node-sqlite3-wasm';

class Database {
  #database;

  constructor(path, opened) {
    this.#database = new wasm.Database(path);
    setImmediate(opened);
  }

  all(sql, ...rest) {
    const done = rest.pop();
    setImmediate(() => {
      try {
        done(null, this.#database.all(sql, rest.flat()));
      } catch (error) {
        done(error);
      }
    });
  }

  close(done) {
    this.#database.close();
    done();
  }
}

export default { Database };
