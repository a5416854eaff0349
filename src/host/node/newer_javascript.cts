/**
 * Adds what JavaScript has gained since Node 20, as far as we use it. This file is CommonJS so that
 * a runtime which has a feature keeps its own, and loads nothing for it.
 *
 * @module
 */
if (!Object.hasOwn(Symbol, "asyncDispose")) {
  require("core-js/modules/es.symbol.dispose.js");
  require("core-js/modules/es.symbol.async-dispose.js");
}
if (!Object.hasOwn(Promise, "withResolvers")) {
  require("core-js/modules/es.promise.with-resolvers.js");
}
if (!Object.hasOwn(Map, "groupBy")) {
  require("core-js/modules/es.map.group-by.js");
  require("core-js/modules/es.object.group-by.js");
}
if (!Object.hasOwn(Set.prototype, "union")) {
  require("core-js/modules/es.set.difference.v2.js");
  require("core-js/modules/es.set.intersection.v2.js");
  require("core-js/modules/es.set.is-disjoint-from.v2.js");
  require("core-js/modules/es.set.is-subset-of.v2.js");
  require("core-js/modules/es.set.is-superset-of.v2.js");
  require("core-js/modules/es.set.union.v2.js");
}
// Jest lends its sandbox the global `Iterator` of another realm, so that proves nothing.
if (!Reflect.has([].values(), "map")) {
  require("core-js/modules/es.iterator.constructor.js");
  require("core-js/modules/es.iterator.drop.js");
  require("core-js/modules/es.iterator.every.js");
  require("core-js/modules/es.iterator.filter.js");
  require("core-js/modules/es.iterator.find.js");
  require("core-js/modules/es.iterator.flat-map.js");
  require("core-js/modules/es.iterator.for-each.js");
  require("core-js/modules/es.iterator.map.js");
  require("core-js/modules/es.iterator.reduce.js");
  require("core-js/modules/es.iterator.some.js");
  require("core-js/modules/es.iterator.take.js");
  require("core-js/modules/es.iterator.to-array.js");
}
if (!Object.hasOwn(Uint8Array, "fromHex")) {
  require("core-js/modules/es.uint8-array.from-base64.js");
  require("core-js/modules/es.uint8-array.from-hex.js");
  require("core-js/modules/es.uint8-array.to-base64.js");
  require("core-js/modules/es.uint8-array.to-hex.js");
}
