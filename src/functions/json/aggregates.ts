/** The group functions that make a document. One that would outgrow a packet stops growing. */
import { isDue } from "../../base/pace.ts";
import { sortInSteps } from "../../base/sort_in_steps.ts";
import { runToEnd, type Task } from "../../base/task.ts";
import { compareKeys, type JsonNode } from "../../values/json/node.ts";
import { printJson, quoteJsonString } from "../../values/json/print.ts";
import { JSON_TYPE, nullable, type Value } from "../../values/types.ts";
import {
  type AggregateSignature,
  type Call,
  defineAggregates,
  type FunctionContext,
} from "../definition.ts";
import { warnOfOverflow } from "../text/signatures.ts";
import { TextBuilder } from "../text/text_builder.ts";
import { type Parameter, readArgument, TEXT, value } from "./arguments.ts";
import { checkKey } from "./creation.ts";

/** The length of ", " and of ": ", and of a pair of brackets. */
const PUNCTUATION = 2;
const BYTES_PER_MEMBER = 96;

function printElement(parameter: Parameter<JsonNode>, raw: Value): string {
  return printJson(readArgument(parameter, raw) ?? null, 1);
}

function arrayAggregate(call: Call): AggregateSignature<TextBuilder> {
  const element = value(call, 0);
  const limit = call.maxAllowedPacket() - PUNCTUATION;
  return {
    parameters: [element.type],
    returns: nullable(JSON_TYPE),
    takesNulls: true,
    start: () => new TextBuilder(),
    add(elements, raw: Value): TextBuilder {
      if (elements.length > limit) return elements;
      if (elements.length > 0) elements.add(", ");
      elements.add(printElement(element, raw));
      return elements;
    },
    sizeOf: (elements) => elements.size,
    finish(elements, context): Value {
      if (elements.length > limit) return warnOfOverflow(context, "json_arrayagg");
      return elements.length === 0 ? null : `[${elements.finish()}]`;
    },
  };
}

interface Members {
  /** By key: the key and its value, as they are printed. */
  readonly printed: Map<string, string>;
  /** Of the whole document. */
  length: number;
}

function objectAggregate(call: Call): AggregateSignature<Members> {
  const member = value(call, 1);
  const limit = call.maxAllowedPacket();

  function* finishInSteps({ printed, length }: Members, context: FunctionContext): Task<Value> {
    if (length > limit) return warnOfOverflow(context, "json_objectagg");
    const members = new TextBuilder();
    for (const key of yield* sortInSteps([...printed.keys()], compareKeys)) {
      members.add(`${members.length === 0 ? "" : ", "}${printed.get(key)}`);
      if (isDue()) yield;
    }
    return length === 0 ? null : `{${members.finish()}}`;
  }

  return {
    parameters: [TEXT, member.type],
    returns: nullable(JSON_TYPE),
    takesNulls: true,
    start: () => ({ printed: new Map(), length: 0 }),
    add(members, givenKey: string | null, raw: Value): Members {
      const key = checkKey(givenKey);
      if (members.length > limit) return members;
      const text = `${quoteJsonString(key)}: ${printElement(member, raw)}`;
      members.length += text.length - (members.printed.get(key)?.length ?? -PUNCTUATION);
      members.printed.set(key, text);
      return members;
    },
    sizeOf: ({ printed, length }) => length + BYTES_PER_MEMBER * printed.size,
    finishInSteps,
    finish: (members, context) => runToEnd(finishInSteps(members, context)),
  };
}

export const JSON_AGGREGATES = defineAggregates({
  JSON_ARRAYAGG: { arity: [1, 1], resolve: arrayAggregate },
  JSON_OBJECTAGG: { arity: [2, 2], resolve: objectAggregate },
});
