/*! JSTS, by Björn Harrtell and others, under the Eclipse Distribution License 1.0. */
// The parts of JSTS that are in use. Its one-file edition would define a global.
module.exports = {
  BufferOp: require("jsts/org/locationtech/jts/operation/buffer/BufferOp.js").default,
  Coordinate: require("jsts/org/locationtech/jts/geom/Coordinate.js").default,
  GeometryFactory: require("jsts/org/locationtech/jts/geom/GeometryFactory.js").default,
  IsSimpleOp: require("jsts/org/locationtech/jts/operation/IsSimpleOp.js").default,
  IsValidOp: require("jsts/org/locationtech/jts/operation/valid/IsValidOp.js").default,
  OverlayOp:
    require("jsts/org/locationtech/jts/operation/overlay/snap/SnapIfNeededOverlayOp.js").default,
  RelateOp: require("jsts/org/locationtech/jts/operation/relate/RelateOp.js").default,
};
