// Written by utils/collation_tables; part of the file format.
// From the Unicode Character Database,
// © Unicode, Inc., under the Unicode License (unicode.org/license.txt).
import type { FrozenWeights } from "../weights/frozen_weights.ts";

export const GENERAL: FrozenWeights = {
  ascii: `
0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35
36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64 65 66 67 68
69 70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87 88 89 90 91 92 93 94 95 96 65 66 67 68 69
70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87 88 89 90 123 124 125 126 127`,
  list: `
tVbNahRBEN6vuqdn2Z1dA1kkETSSVfQiCj6BT+ETCB5dCHmB1aASogkKelSWBA85uQGDOepFwUTjQT148Qe9iIhBEUSra3YmnZ
nMOuNuoLpnpvqrr6urq2t6BXhQr2KlBpRcIWhYiTVlZ6gCkAtWCFwkoQo0E4TAVba5RFmswByPtSlBTVjombk2luoKt5OpSXRK
EwoJ1y0F3FQZkDwEa2y82o+A8IKH15VjQynIRyXh/ZAkUvjJqi2VMphh9B+1q09ZvkamHTa9o/su2V24zuauabzV7LiC0SgbBA
pPGP8QPuY9mWvRC4c9VAjLVqex5sUmhGmDc4I0cQ/Mh48R6QOnz5Jv7ORtL5FZdnNYv2qcvHKzayM0eM3uPAsxm0ZCXpeP8W0i
4Ij0y5SRqO6766nJeHeT4boPLPkSma4vWfDYd0gbGUu2+sPYYHhFwkZkX8iDUdLDzsgbQgq6inq0Bxbpo3IfeOSfwT6ys9hzTQ
jIus6fEwcs/xhwDNFo9EkFRUfrTMiEEFYlWJwEJ2BnnxLwWdZ7mCLrUqZwxHh9vE+6jveQMCqNcQ/HJbb7J3G0uLOF5LQ4y7NM
AgcjZXhaYsyh0BmOHOEu/rWi8HCWXWWAsf5WBWU9zLg3xEdPZMutC5fZ2d8hYiauLG03VRf445pK5DrhRqzq8Y2msrUsB8v25z
Gr93hvkvLrFO41MkoY9S2bpdyjRXn0f5Tu4sg885YGiEB+q6LINL4pNcNIreIK0czxA8sj5QHwwZB8CAb01sfXYMBlqxRGQRfk
1AMuezcfgow71bYU30K+I768ADzl9onbO+d5sQX84GeXn0vcZrm1uXVaCputPdvWknPJKLSOHSFJRWhE924a8aiS/wBfNXp7pX
daGXvEQryfThNWmt6lLCYcJTT4/Tvhy3ShovzcYK42xCL/qqvQ+WyGyPgX`,
};
