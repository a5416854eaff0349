/**
 * The part of `@std/assert` that we use, over `node:assert`.
 *
 * @module
 */

/** Loaded at first use, which a server whose assertions hold never comes to. */
function nodeAssert(): typeof import("node:assert") {
  return globalThis.process.getBuiltinModule("node:assert");
}

type ErrorClass<E extends Error> = abstract new (...parameters: never[]) => E;

export function assert(condition: unknown, message = "Assertion failed"): asserts condition {
  if (!condition) throw new (nodeAssert().AssertionError)({ message });
}

export function assertExists<T>(actual: T, message?: string): asserts actual is NonNullable<T> {
  assert(actual !== undefined && actual !== null, message ?? "Expected a value to exist");
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  const compare: (actual: T, expected: T, message?: string) => void = nodeAssert().deepStrictEqual;
  if (message === undefined) compare(actual, expected);
  else compare(actual, expected, message);
}

export function assertNotEquals<T>(actual: T, expected: T): void {
  nodeAssert().notDeepStrictEqual(actual, expected);
}

export function assertMatch(actual: string, expected: RegExp): void {
  nodeAssert().match(actual, expected);
}

export function assertStringIncludes(actual: string, expected: string): void {
  assert(actual.includes(expected), `Expected "${actual}" to contain "${expected}"`);
}

function checkError<E extends Error>(error: unknown, kind?: ErrorClass<E>, text?: string): E {
  if (kind !== undefined && !(error instanceof kind)) throw error;
  if (text !== undefined) assertStringIncludes((error as Error).message, text);
  return error as E;
}

export function assertThrows<E extends Error>(
  action: () => unknown,
  kind?: ErrorClass<E>,
  text?: string,
): E {
  try {
    action();
  } catch (error) {
    return checkError(error, kind, text);
  }
  throw new (nodeAssert().AssertionError)({ message: "Expected the function to throw" });
}

export async function assertRejects<E extends Error>(
  action: () => PromiseLike<unknown>,
  kind?: ErrorClass<E>,
  text?: string,
): Promise<E> {
  try {
    await action();
  } catch (error) {
    return checkError(error, kind, text);
  }
  throw new (nodeAssert().AssertionError)({ message: "Expected the function to reject" });
}
