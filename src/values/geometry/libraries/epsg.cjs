/*! The EPSG Dataset is owned by IOGP. epsg-index, by Jannis R, is under the ISC licence. */
module.exports = require("epsg-index/all.json");
