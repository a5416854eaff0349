# ExtractValue and UpdateXML, with MySQL's part of XPath.

> SET @x = '<a x="1" y="2">t1<b c="1">b1</b> t2 <b c="2">b2<c>c1</c></b><!-- k --><d/><b>3</b><n:e>&amp;<![CDATA[<z>]]></n:e></a>', @i = 2
> SELECT ExtractValue(@x, '/a') AS a, ExtractValue(@x, 'a') AS b, ExtractValue(@x, '/') AS c, ExtractValue(@x, '/a/b') AS d
a	b	c	d
t1  t2 	t1  t2 		b1 b2 3

> SELECT ExtractValue(@x, '//b[2]') AS a, ExtractValue(@x, '//b[last()]') AS b, ExtractValue(@x, '//b[position()<3]') AS c, ExtractValue(@x, '/a/@x') AS d
a	b	c	d
b2	3	b1 b2	1

> SELECT ExtractValue(@x, '/a/@*') AS a, ExtractValue(@x, '//@c') AS b, ExtractValue(@x, '/a/*') AS c, ExtractValue(@x, '//*') AS d
a	b	c	d
1 2	1 2	b1 b2 3 &amp; <z>	t1 b1  t2  b2 c1 3 &amp; <z>

> SELECT ExtractValue(@x, '/a/b/..') AS a, ExtractValue(@x, '/a/b/.') AS b, ExtractValue(@x, '/a/b[@c]') AS c, ExtractValue(@x, '/a/b[not(@c)]') AS d
a	b	c	d
t1  t2 	b1 b2 3	b1 b2	3

> SELECT ExtractValue(@x, '/a/b[c]') AS a, ExtractValue(@x, '/a/b[.="B1"]') AS b, ExtractValue(@x, '/a/b[@c=2]/c') AS c, ExtractValue(@x, '/a/b|/a/@x') AS d
a	b	c	d
b2	b1	c1	1 b1 b2 3

> SELECT ExtractValue(@x, '/a/b/text()') AS a, ExtractValue(@x, '/a/node()') AS b, ExtractValue(@x, '//c/ancestor::*') AS c, ExtractValue(@x, '//c/ancestor-or-self::*[1]') AS d
a	b	c	d
b1 b2 3	t1  t2 	t1  t2  b2	c1

> SELECT ExtractValue(@x, '//c/ancestor::*[1]') AS a, ExtractValue(@x, '//c/parent::b') AS b, ExtractValue(@x, '/a/descendant::c') AS c, ExtractValue(@x, '/a/child::b[1]') AS d
a	b	c	d
b2	b2	c1	b1

> SELECT ExtractValue(@x, '/a/b/self::b') AS a, ExtractValue(@x, '/a/n:e') AS b, ExtractValue(@x, 'count(/a/b)') AS c, ExtractValue(@x, 'sum(//@c)') AS d
a	b	c	d
b1 b2 3	&amp; <z>	3	3

> SELECT ExtractValue(@x, '1+2') AS a, ExtractValue(@x, '7 div 2') AS b, ExtractValue(@x, '7 mod 2') AS c, ExtractValue(@x, '1.5*2') AS d
a	b	c	d
3	3	1	3.0

> SELECT ExtractValue(@x, '-1') AS a, ExtractValue(@x, '1<2 and 2<1') AS b, ExtractValue(@x, 'concat("a",/a/b)') AS c, ExtractValue(@x, 'contains(/a/b,"B1")') AS d
a	b	c	d
-1	0	ab1 b2 3	1

> SELECT ExtractValue(@x, 'substring("hello",2,3)') AS a, ExtractValue(@x, 'string-length("abc")') AS b, ExtractValue(@x, 'boolean(/a/zz)') AS c, ExtractValue(@x, 'boolean(/a/b)') AS d
a	b	c	d
ell	3	0	0

> SELECT ExtractValue(@x, '/a[b]') AS a, ExtractValue(@x, 'number("3")') AS b, ExtractValue(@x, 'round(2.5)') AS c, ExtractValue(@x, 'ceiling(1.2)') AS d
a	b	c	d
\e	3	2	2

> SELECT ExtractValue(@x, '/a/b[$@i]') AS a, ExtractValue(@x, '/a/b[contains(.,"2")]') AS b, ExtractValue(@x, '/a/b[@c!=1]') AS c, ExtractValue(@x, '(/a/b)/c') AS d
a	b	c	d
b2	b2	b2	c1

> SELECT ExtractValue(@x, '//b[count(c)=1]') AS a, ExtractValue(@x, '/a/b[0]') AS b, ExtractValue(@x, '/A') AS c, ExtractValue(@x, '/a/b="b1"') AS d
a	b	c	d
b2			1

> SELECT ExtractValue(@x, '/a//c') AS a, ExtractValue(@x, '//*[1]') AS b, ExtractValue(@x, '/a/b[@c][2]') AS c, ExtractValue(@x, '/a/b[2][1]') AS d
a	b	c	d
c1	t1 b1  t2  c1	b2	b2

# Paths that are refused.
> SELECT ExtractValue(@x, 'string(/a/b)') AS a
ERROR 1105 (HY000): XPATH syntax error: '(/a/b)'

> SELECT ExtractValue(@x, '/a/b[$i]') AS a
ERROR 1105 (HY000): Unknown XPATH variable at: '$i]'

> SELECT ExtractValue(@x, '/a/b=/a/b') AS a
ERROR 1105 (HY000): XPATH error: comparison of two nodesets is not supported: '=/a/b'

> SELECT ExtractValue(@x, '(/a/b)[2]') AS a
ERROR 1105 (HY000): XPATH syntax error: '[2]'

> SELECT ExtractValue(@x, '') AS a
ERROR 1105 (HY000): XPATH syntax error: ''

> SELECT ExtractValue(@x, '/a/') AS a
ERROR 1105 (HY000): XPATH syntax error: ''

> SELECT ExtractValue(@x, '/a/[') AS a
ERROR 1105 (HY000): XPATH syntax error: '['

> SELECT ExtractValue(@x, '/a b') AS a
ERROR 1105 (HY000): XPATH syntax error: 'b'

> SELECT ExtractValue(@x, 'last()') AS a
ERROR 1105 (HY000): XPATH syntax error: ''

> SELECT ExtractValue(@x, 'count(1)') AS a
ERROR 1105 (HY000): XPATH syntax error: ''

> SELECT ExtractValue(@x, schema_name) FROM information_schema.schemata
ERROR 1105 (HY000): Only constant XPATH queries are supported

# XML is read leniently. What is broken gives NULL and a warning.
> SELECT ExtractValue('<a x>t</a>', '/a') AS a, ExtractValue('t<a>u</a>v', '/a') AS b, ExtractValue('<?xml version="1.0"?><a>t</a>', '/a') AS c, ExtractValue('<!DOCTYPE a><a>t</a>', '/a') AS d, ExtractValue('<a>1</a><a>2</a>', '/a') AS e, ExtractValue('< a >t</ a >', '/a') AS f
a	b	c	d	e	f
t	u	t	t	1 2	t

> SHOW WARNINGS
Level	Code	Message

> SELECT ExtractValue('<a>é</a>', '/a') AS a, ExtractValue('', '/a') AS b, ExtractValue('<a>', '/a') AS c, ExtractValue('</a>', '/a') AS d, ExtractValue('<a', '/a') AS e, ExtractValue('<a x=1>t</a>', '/a') AS f
a	b	c	d	e	f
é		NULL	NULL	NULL	NULL
(4 warnings)

> SHOW WARNINGS
Level	Code	Message
Warning	1525	Incorrect XML value: 'parse error at line 1 pos 4: unexpected END-OF-INPUT'
Warning	1525	Incorrect XML value: 'parse error at line 1 pos 4: '</a>' unexpected (END-OF-INPUT wanted)'
Warning	1525	Incorrect XML value: 'parse error at line 1 pos 3: END-OF-INPUT unexpected ('>' wanted)'
Warning	1525	Incorrect XML value: 'parse error at line 1 pos 6: unknown token unexpected (ident or string wanted)'

> SELECT ExtractValue('<a><</a>', '/a') AS a, ExtractValue('<1>t</1>', '/a') AS b, ExtractValue('<a x="1>t</a>', '/a') AS c
a	b	c
NULL	NULL	NULL
(3 warnings)

> SHOW WARNINGS
Level	Code	Message
Warning	1525	Incorrect XML value: 'parse error at line 1 pos 6: '<' unexpected (ident or '/' wanted)'
Warning	1525	Incorrect XML value: 'parse error at line 1 pos 2: unknown token unexpected (ident or '/' wanted)'
Warning	1525	Incorrect XML value: 'parse error at line 1 pos 14: END-OF-INPUT unexpected ('>' wanted)'

# differs: MySQL compares only the lengths of the two names
> SELECT ExtractValue('<a></b>', '/a') AS a
a
NULL
(1 warning)

> SELECT UpdateXML('<a x="1" y="2"/>', '/a/@x', 'z="9"') AS a, UpdateXML('<a><b/></a>', '/a/b', 'X') AS b, UpdateXML('<a/>', '/', 'X') AS c, UpdateXML('<a/>', '1', 'X') AS d, UpdateXML('<a/><a/>', '/a', 'X') AS e, UpdateXML('<a/>', '/a', NULL) AS f
a	b	c	d	e	f
<a z="9" y="2"/>	<a>X</a>	X	NULL	<a/><a/>	NULL

# A path sees the variables of a stored program.
> CREATE FUNCTION nth(n INT) RETURNS TEXT DETERMINISTIC RETURN ExtractValue('<a>x</a><a>y</a>', '/a[$n]')
> SELECT nth(1) AS a, nth(2) AS b
a	b
x	y
