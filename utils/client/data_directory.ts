/** A stopped server's directory, served inside this process. Nothing listens, so no one else gets in. */
import { existsSync } from "@std/fs";
import { join, resolve } from "node:path";
import { SYSTEM_DATABASE } from "../../src/access/mod.ts";
import { refuseForeignDirectory } from "../../src/catalog/installation.ts";
import { Engine } from "../../src/engine/engine.ts";
import { CR_NOT_A_DATA_DIRECTORY } from "../../src/errors/tools.ts";
import { listFolder } from "../../src/host/files.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { RootPassword } from "../serve/root_password.ts";
import { InnerServer } from "./inner_server.ts";

/** Whoever can open the files needs no protection from themselves. */
const VARIABLES = {
  persisted_globals_load: "OFF",
  innodb_buffer_pool_size: "256M",
  max_allowed_packet: "1G",
  local_infile: "ON",
  secure_file_priv: "",
};

export class DataDirectory extends InnerServer {
  static async open(path: string, mayCreate: boolean): Promise<DataDirectory> {
    const isSetUp = existsSync(join(path, SYSTEM_DATABASE, "user.tbl")) ||
      existsSync(join(path, "#lock"));
    const datadir = resolve(path);
    refuseForeignDirectory(new FileDisk(datadir));
    if (!isSetUp && !(mayCreate && isVacant(path))) throw CR_NOT_A_DATA_DIRECTORY({ path });
    const engine = await Engine.open(new FileDisk(datadir), {
      variables: new Map(Object.entries({ ...VARIABLES, datadir: `${datadir}/` })),
      rootPassword: new RootPassword().choose,
      skipGrantTables: "untouched",
      holdsEvents: true,
    });
    engine.access.skipsGrantTables = false;
    return new DataDirectory(engine, datadir);
  }

  override async [Symbol.asyncDispose](): Promise<void> {
    await super[Symbol.asyncDispose]();
    await this.engine.close();
  }
}

function isVacant(path: string): boolean {
  if (!existsSync(path)) return true;
  return Deno.statSync(path).isDirectory && listFolder(path).every((name) => name === "lost+found");
}
