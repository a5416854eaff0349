/**
 * The libraries for geometry, each loaded at first use. This file is CommonJS because `require` is
 * the only way to load late that is synchronous. The build puts each beside the bundle.
 *
 * @module
 */
const LIBRARIES = {
  "epsg": (): unknown => require("./epsg.cjs"),
  "jsts": (): unknown => require("./jsts.cjs"),
  "proj4": (): unknown => require("./proj4.cjs"),
};

export = LIBRARIES;
