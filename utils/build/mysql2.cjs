/*! mysql2, by Andrey Sidorov and others, under the MIT licence. */
module.exports = require("mysql2");
