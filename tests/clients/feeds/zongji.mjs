// Prints the changes in the log, up to the first deletion.
import ZongJi from "@vlasky/zongji";
import { connection } from "../orms/connection.mjs";

const feed = new ZongJi({ ...connection, dateStrings: true });
const changes = [];
feed.on("error", (error) => {
  throw error;
});
feed.on("binlog", (event) => {
  if (event.rows === undefined) return;
  changes.push([event.getTypeName(), event.tableMap[event.tableId].tableName, event.rows]);
  if (event.getTypeName() !== "DeleteRows") return;
  console.log(JSON.stringify(changes));
  feed.stop();
});
feed.start({ serverId: 9, includeEvents: ["tablemap", "writerows", "updaterows", "deleterows"] });
