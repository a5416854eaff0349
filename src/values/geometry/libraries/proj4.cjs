/*! Proj4js, by Mike Adair and others, under the MIT licence. */
const proj4 = require("proj4");

// The bundler takes the ES edition of the package, and a runtime the CommonJS one.
module.exports = proj4.default ?? proj4;
