# AES in every mode, and with a derived key.

> SELECT HEX(AES_ENCRYPT('a', 'k', '', 'hkdf')) AS a, HEX(AES_ENCRYPT('a', 'k', NULL, 'hkdf', 'salt', 'info')) AS b, HEX(AES_ENCRYPT('a', 'k', '', 'pbkdf2_hmac', 'salt', 2000)) AS c, HEX(AES_ENCRYPT('a', 'k', '', 'pbkdf2_hmac')) AS d
a	b	c	d
4AD35547E96792A09831B78BEDB8A04A	8BFE4906D664D96E255B4BC1DE141FB5	0454EF2695E9F15B4495CA5C4F9500C4	10090AEFD35FD2D3C3ED81AC913132E7

> SELECT AES_ENCRYPT('a', 'k', '', 'other')
ERROR 3235 (HY000): KDF method name is not valid. Please use hkdf or pbkdf2_hmac method name

> SELECT AES_ENCRYPT('a', 'k', '', 'pbkdf2_hmac', 'salt', 1)
ERROR 3236 (HY000): For KDF method pbkdf2_hmac iterations value less than 1000 or more than 65535 is not allowed due to security reasons. Please provide iterations >= 1000 and iterations < 65535

> SELECT AES_ENCRYPT('a', 'k', '', NULL)
ERROR 3238 (HY000): KDF option size is invalid, please provide valid size < 256 bytes and not NULL

> SET @text = 'a text that is longer than two blocks', @iv = '0123456789abcdef'
> SET block_encryption_mode = 'aes-128-cfb1'
> SELECT HEX(AES_ENCRYPT(@text, 'key', @iv)) AS sealed, AES_DECRYPT(AES_ENCRYPT(@text, 'key', @iv), 'key', @iv) AS opened
sealed	opened
0C3E52AE5713A45212713EB5FABFD19339EE6472C24E23F1E41C97B4C4B5A76ED0D195DE36	a text that is longer than two blocks

> SET block_encryption_mode = 'aes-192-cfb8'
> SELECT HEX(AES_ENCRYPT(@text, 'key', @iv)) AS sealed, AES_DECRYPT(AES_ENCRYPT(@text, 'key', @iv), 'key', @iv) AS opened
sealed	opened
C2A7C45A80BEAEE4ABCAB7687C90687241BE65B6DFA2B217583583D501594F1ECDCA1FA33C	a text that is longer than two blocks

> SET block_encryption_mode = 'aes-256-cfb128'
> SELECT HEX(AES_ENCRYPT(@text, 'key', @iv)) AS sealed, AES_DECRYPT(AES_ENCRYPT(@text, 'key', @iv), 'key', @iv) AS opened
sealed	opened
9CAC6C70A672121CCD1F731F5320ACCCA4703D1D131DA643DEADA105938A1A0B1219A480EF	a text that is longer than two blocks

> SET block_encryption_mode = 'aes-128-ofb'
> SELECT HEX(AES_ENCRYPT(@text, 'key', @iv)) AS sealed, AES_DECRYPT(AES_ENCRYPT(@text, 'key', @iv), 'key', @iv) AS opened
sealed	opened
21AC22B9BC4EAEB68670C74B431E8852A3EFD4663562209847FB999CE0F7BBF02A951401DA	a text that is longer than two blocks

> SELECT AES_ENCRYPT('a', 'k', NULL)
ERROR 1882 (HY000): The initialization vector supplied to aes_encrypt is too short. Must be at least 16 bytes long
