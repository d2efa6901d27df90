implement Encoding;

Digits: con "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
Width: con 5;
Group: con 8;
Anycase: con 1;

include "shared/radix.b";
