/** ExtractValue and UpdateXML. The binder adds the values of a path's variables as arguments. */
import { ER_WRONG_VALUE } from "../../errors/values.ts";
import { ER_XPATH_UNKNOWN_VARIABLE } from "../../errors/xml.ts";
import { getCollation, mergeResultCollations } from "../../values/text/mod.ts";
import { nullable, stringType, type Value } from "../../values/types.ts";
import { BadXml, parseXml } from "../../values/xml.ts";
import {
  type Call,
  defineFunctions,
  type FunctionContext,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { isNodes, type Item, toText } from "./items.ts";
import { type CompiledPath, compilePath } from "./xpath.ts";

export { compilePath };

const RESULT_LENGTH = 0x100_0000;

function xmlFunction(
  count: number,
  finish: (found: Item, texts: readonly string[]) => Value,
): FunctionDefinition {
  function resolve(call: Call): Signature {
    const claim = mergeResultCollations(
      call.types.slice(0, count),
      call.name.toLowerCase(),
      call.collation,
    );
    const collation = getCollation(claim.collation);
    let last: { readonly source: string; readonly path: CompiledPath } | undefined;

    function evaluate(context: FunctionContext, ...values: (string | null)[]): Value {
      const texts = values.slice(0, count).filter((text) => text !== null);
      if (texts.length < count) return null;
      const [xml, source] = texts;
      if (last?.source !== source) last = { source, path: compilePath(source) };
      const variables = values.slice(count);
      const unbound = last.path.variables[variables.length];
      if (unbound !== undefined) throw ER_XPATH_UNKNOWN_VARIABLE(unbound);
      try {
        const root = parseXml(xml);
        return finish(
          last.path.evaluate({
            root,
            node: root,
            position: 1,
            size: 1,
            collation,
            variables,
            visits: { count: 0 },
          }),
          texts,
        );
      } catch (error) {
        if (!(error instanceof BadXml)) throw error;
        context.note(ER_WRONG_VALUE({ type: "XML", value: error.message }), "Warning");
        return null;
      }
    }

    return {
      parameters: [stringType(Infinity, claim.collation)],
      returns: nullable(stringType(RESULT_LENGTH, claim.collation, claim.coercibility)),
      takesContext: true,
      takesNulls: true,
      evaluate,
    };
  }
  return { arity: [count, Infinity], resolve };
}

/** Changes nothing unless the path finds exactly one node. */
function replace(found: Item, [xml, , replacement]: readonly string[]): Value {
  if (!isNodes(found)) return null;
  if (found.length !== 1) return xml;
  return xml.slice(0, found[0].start) + replacement + xml.slice(found[0].end);
}

export const XML_FUNCTIONS = defineFunctions({
  EXTRACTVALUE: xmlFunction(2, toText),
  UPDATEXML: xmlFunction(3, replace),
});
