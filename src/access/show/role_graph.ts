/** The document of ROLES_GRAPHML(): a node for each account, and an edge to each of its roles. */
import type { AccountName } from "../../catalog/definitions.ts";
import { quoteAccount } from "../descriptions.ts";
import { accountKey } from "../grant_rows.ts";
import type { Grants } from "../grants.ts";

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';
const NAMESPACE = "http://graphml.graphdrawing.org/xmlns";
const ENTITIES = new Map([["&", "amp"], ["<", "lt"], [">", "gt"], ['"', "quot"], ["'", "apos"]]);

export const EMPTY_ROLE_GRAPH = `${DECLARATION}<graphml />`;

function element(tag: string, attributes: string, key: string, data: string): string {
  const text = data.replace(/[&<>"']/g, (character) => `&${ENTITIES.get(character)};`);
  return `    <${tag} ${attributes}>\n      <data key="${key}">${text}</data>\n    </${tag}>`;
}

export function roleGraph({ accounts, roles }: Grants): string {
  const ids = new Map(accounts.map((account, position) => [accountKey(account), `n${position}`]));
  const idOf = (name: AccountName): string | undefined => ids.get(accountKey(name));
  const edges = roles.filter((edge) => idOf(edge) && idOf(edge.role)).map((edge, position) => {
    const ends = `id="e${position}" source="${idOf(edge)}" target="${idOf(edge.role)}"`;
    return element("edge", ends, "key0", edge.isGrantable ? "1" : "0");
  });
  return [
    DECLARATION,
    `<graphml xmlns="${NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ` +
    `xsi:schemaLocation="${NAMESPACE} ${NAMESPACE}/1.0/graphml.xsd">`,
    '  <key id="key0" for="edge" attr.name="color" attr.type="int" />',
    '  <key id="key1" for="node" attr.name="name" attr.type="string" />',
    '  <graph id="G" edgedefault="directed" parse.nodeids="canonical" ' +
    'parse.edgeids="canonical" parse.order="nodesfirst">',
    ...accounts.map((name) => element("node", `id="${idOf(name)}"`, "key1", quoteAccount(name))),
    ...edges,
    "  </graph>",
    "</graphml>\n",
  ].join("\n");
}
