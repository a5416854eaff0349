// The same tests for each runner.
const assert = require("node:assert/strict");
const process = require("node:process");

module.exports = (
  { open, mysql, beforeAll, beforeEach, afterEach, afterAll, test, fakeTimers },
) => {
  let saved, db, pool;
  beforeAll(async () => {
    saved = await open({ from: process.env.SAVED });
  });
  beforeEach(async () => {
    db = await saved.fork();
    pool = mysql.createPool(db.driverOptions());
  });
  afterEach(async () => {
    await pool.end();
    await db.close();
  });
  afterAll(() => saved.close());

  for (const name of ["Rex", "Bella"]) {
    test(`${name} is the only pet`, async () => {
      await pool.execute("INSERT INTO pets (name) VALUES (?)", [name]);
      const [rows] = await pool.query("SELECT id, name FROM pets");
      assert.equal(JSON.stringify(rows), JSON.stringify([{ id: 1, name }]));
    });
  }

  test("sleeps, long statements and lock waits end under fake timers", async () => {
    const restore = fakeTimers();
    try {
      await db.exec(`DO SLEEP(0.01); SET cte_max_recursion_depth = 100000;
        INSERT INTO pets (name) WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n
          WHERE i < 30000) SELECT MD5(i) FROM n;
        DO GET_LOCK('door', 0)`);
      const [[{ got }]] = await pool.query("SELECT GET_LOCK('door', 1) AS got");
      assert.equal(got, 0);
    } finally {
      restore();
    }
  });
};
