/** Follows paths through documents. */
import { noteObject } from "../../base/heap.ts";
import { isContainer, type JsonNode, sortedMembers } from "../../values/json/node.ts";
import { endOfValue, findElement, findMember } from "../../values/json/scan.ts";
import { type DefinitePath, formatStep, type Leg, type Path } from "./path.ts";

/** A value, with the way to it from the root. */
export interface Place {
  readonly node: JsonNode;
  readonly parent?: Place;
  /** Its key or index in the parent. */
  readonly step?: string | number;
}

export function resolveIndex(index: number, length: number): number {
  return index < 0 ? length + index : index;
}

/** The places that a path leads to, each once. */
export function findPlaces(root: JsonNode, path: Path): Place[] {
  let places: Place[] = [{ node: root }];
  let mayRepeat = false;
  for (const leg of path) {
    const reached: Place[] = [];
    for (const place of places) follow(place, leg, reached);
    mayRepeat ||= leg.kind === "descendants";
    places = mayRepeat ? withoutRepeats(reached) : reached;
    if (places.length === 0) break;
  }
  return places;
}

export function findNodes(root: JsonNode, path: Path): JsonNode[] {
  return findPlaces(root, path).map((place: Place) => place.node);
}

export function findNode(root: JsonNode, path: DefinitePath): JsonNode | undefined {
  return findPlaces(root, path)[0]?.node;
}

function follow(place: Place, leg: Leg, reached: Place[]): void {
  const { node } = place;
  noteObject();
  switch (leg.kind) {
    case "member": {
      const member = node instanceof Map ? node.get(leg.key) : undefined;
      if (member !== undefined) reached.push({ node: member, parent: place, step: leg.key });
      return;
    }
    case "element":
      return addElements(place, leg.index, leg.index, reached);
    case "range":
      return addElements(place, leg.from, leg.to, reached);
    case "allElements":
      if (Array.isArray(node)) addChildren(place, reached);
      return;
    case "allMembers":
      if (node instanceof Map) addChildren(place, reached);
      return;
    case "descendants": {
      reached.push(place);
      const children: Place[] = [];
      if (isContainer(node)) addChildren(place, children);
      for (const child of children) follow(child, leg, reached);
    }
  }
}

/** What is not an array counts as an array of itself. */
function addElements(place: Place, from: number, to: number, reached: Place[]): void {
  const { node } = place;
  const length = Array.isArray(node) ? node.length : 1;
  const last = Math.min(resolveIndex(to, length), length - 1);
  for (let step = Math.max(resolveIndex(from, length), 0); step <= last; step++) {
    noteObject();
    reached.push(Array.isArray(node) ? { node: node[step], parent: place, step } : place);
  }
}

function addChildren(parent: Place, reached: Place[]): void {
  const { node } = parent;
  if (!(node instanceof Map)) return addElements(parent, 0, -1, reached);
  for (const [step, member] of sortedMembers(node)) reached.push({ node: member, parent, step });
}

export function withoutRepeats(places: readonly Place[]): Place[] {
  const stepsTaken = new Map<JsonNode | undefined, Set<Place["step"]>>();
  return places.filter(({ parent, step }: Place) => {
    noteObject();
    const steps = stepsTaken.get(parent?.node) ?? new Set();
    stepsTaken.set(parent?.node, steps);
    return !steps.has(step) && steps.add(step);
  });
}

export function formatPlace({ parent, step }: Place): string {
  return parent === undefined || step === undefined ? "$" : formatPlace(parent) + formatStep(step);
}

/** Whether `sliceAt` can follow the path: it reads forward, and knows no array's length. */
export function isSliceable(path: Path): path is DefinitePath {
  return path.every((leg: Leg) =>
    leg.kind === "member" || (leg.kind === "element" && leg.index >= 0)
  );
}

/** The value at a path, cut from a normalised document that is never parsed. */
export function sliceAt(document: string, path: DefinitePath): string | null {
  let start = 0;
  for (const leg of path) {
    start = leg.kind === "member"
      ? findMember(document, start, leg.quotedKey)
      : findElement(document, start, leg.index);
    if (start < 0) return null;
  }
  return document.slice(start, endOfValue(document, start));
}
