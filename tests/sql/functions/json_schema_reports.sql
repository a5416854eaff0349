# Where a report places a failure.

> SELECT JSON_SCHEMA_VALIDATION_REPORT('{"uniqueItems": true}', '[1, 2, 1]') AS r
r
{"valid": false, "reason": "The JSON document location '#/2' failed requirement 'uniqueItems' at JSON Schema location '#'", "schema-location": "#", "document-location": "#/2", "schema-failed-keyword": "uniqueItems"}

> SELECT JSON_SCHEMA_VALIDATION_REPORT('{"patternProperties": {"^a": {"type": "string"}}}', '{"ab": 1}') AS r
r
{"valid": false, "reason": "The JSON document location '#/ab' failed requirement 'patternProperties' at JSON Schema location '#'", "schema-location": "#", "document-location": "#/ab", "schema-failed-keyword": "patternProperties"}

> SELECT JSON_SCHEMA_VALIDATION_REPORT('{"properties": {"é /~": {"type": "null"}}}', '{"é /~": 1}') AS r
r
{"valid": false, "reason": "The JSON document location '#/%C3%A9%20~1~0' failed requirement 'type' at JSON Schema location '#/properties/%C3%A9%20~1~0'", "schema-location": "#/properties/%C3%A9%20~1~0", "document-location": "#/%C3%A9%20~1~0", "schema-failed-keyword": "type"}

> SELECT JSON_SCHEMA_VALIDATION_REPORT('{"enum": []}', '1') AS r
r
{"valid": true}

> SELECT JSON_SCHEMA_VALIDATION_REPORT('{"required": ["a"], "properties": {"a": {"default": "x"}}}', '{}') AS r
r
{"valid": true}

> SELECT JSON_SCHEMA_VALIDATION_REPORT('{"required": ["a"], "properties": {"a": {"default": 1}}}', '{}') AS r
r
{"valid": false, "reason": "The JSON document location '#' failed requirement 'required' at JSON Schema location '#'", "schema-location": "#", "document-location": "#", "schema-failed-keyword": "required"}
