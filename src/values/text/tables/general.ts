// Written by utils/collation_tables; part of the file format.
// From the Unicode Character Database,
// © Unicode, Inc., under the Unicode License (unicode.org/license.txt).
import type { FrozenWeights } from "../frozen_weights.ts";

export const GENERAL: FrozenWeights = {
  ascii: `
0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35
36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64 65 66 67 68
69 70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87 88 89 90 91 92 93 94 95 96 65 66 67 68 69
70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87 88 89 90 123 124 125 126 127`,
  list: `
tVbBahRBEN1X3dOz7M5uAgmSCBrJKnqRFfwCD36DXyD4AcEfiAYViSYo6FEJiofgwQQMBk968WCiXtSDN0VvIgREEK3u3pktZr
bXGXcDlc509avX1VXVtb0JPG03sdkCalIIGlYyTV0sNQCSYIVEIglNoJMjBK6xzWUKsQLLvLZIOWrCas9M2liqq/zXLWyiCxov
5LjuKOC2CkDKEGyz8dYwAsJbXt5RwoYKkC/KhfdznkjhJ6v2VMFgidF/1ECfQr6mpmtsek8PPbI8uA5ztzQ+aXZcwWjUDRKFV4
x/hhgrkdvrQeSXIzQI61ansR1lJoSLBucd0mQjsOL/TboxEWNIfrCTd6NcZdnksH7LiLqS1bXrDT6wO6895p1xIW+7yWyfCDjq
xnUKFKr8lp6awLcshpsx8DB2kdmIXRW8jAXpdODIVn8EuwxvuLAR2Q+KYJQbYXfkhJCCbqKd5sAiYzSeAC/iM5ggu4u914SErO
s8nTto+WeA40hX0ylVFJ2eMydzjrDpgsVFcBJ29wUHPsf6CAtkXQoKR4zP157AV7gYKo3ZCCdcYA/M41h1TyvJaecp7zIPHEqV
/qpkmMPeGQ4b4T7+dRx/M+tSmWBmuFVF2fHl9pH43jnZk03hCjv72yOWsrayKOt0lSc3VK7QCbcyVY9vqlCqdXer7HgB1/U+5y
Yvv07h0XSgf9HQnlkrvVqVR/9H366OLLNvbYQIlLeqiiziO65hGNeouD10Svx6lZH6CPhkTD4kI3ob43sy4rFVAaOgK3LqEY89
yIck8KDqS/UUdkUE5ANHPjN8w+ruWyJr4k1R1fN+EAZFZlL33hYZQMnsaJGmYsAje8eyaRyoudj0HmbZFlPyofKYf2laZ/H8Ei
q16TcGy60xtv33Gwpr38wYGf8C`,
};
