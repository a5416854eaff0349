/** `vaquita backup`: copies a running server into a data directory. */
import { CR_MISSING_ARGUMENT, CR_UNEXPECTED_ARGUMENT } from "../../src/errors/tools.ts";
import { BACKUP_RECORD } from "../../src/storage/backup/blocks.ts";
import { BackupFolder } from "../../src/storage/backup/folder.ts";
import { ExitStatus, UsageError } from "../cli/exit.ts";
import { formatBytes } from "../cli/progress.ts";
import { CONNECTION_OPTIONS, parseClientCommandLine } from "../client/options.ts";
import { openTarget } from "../client/target.ts";
import { Transfer } from "./transfer.ts";

const OPTIONS = {
  "silent": { short: "s", help: "Show no progress bar and no summary" },
  ...CONNECTION_OPTIONS,
} as const;

export async function run(args: readonly string[]): Promise<number> {
  const { options, operands: [root, extra] } = parseClientCommandLine({
    usage: "backup [options] DIR",
    description: "Copies a running server into DIR, which 'vaquita serve' opens as it is. " +
      "A later run into the same DIR sends only what has changed.",
    options: OPTIONS,
    groups: ["vaquita-backup"],
  }, args);
  if (root === undefined) throw new UsageError(CR_MISSING_ARGUMENT({ name: "DIR" }));
  if (extra !== undefined) throw new UsageError(CR_UNEXPECTED_ARGUMENT({ argument: extra }));

  await using target = await openTarget(options, { movesBulk: true });
  await using client = await target.connect();
  using folder = new BackupFolder(root);
  const { files, bytes, bytesSent } = await new Transfer(client, folder).run(options.silent);
  if (options.silent) return ExitStatus.SUCCESS;

  const { time, gtids } = JSON.parse(new TextDecoder().decode(folder.disk.readFile(BACKUP_RECORD)));
  const amounts = `${files} files of ${formatBytes(bytes)}, ${formatBytes(bytesSent)} sent`;
  console.log("%s", `Backed up as of ${time}: ${amounts}, all verified`);
  if (gtids) console.log("%s", `GTIDs: ${gtids}`);
  return ExitStatus.SUCCESS;
}
