implement Encoding;

Digits: con "23456789abcdefghijkmnpqrstuvwxyz";
Width: con 5;
Group: con 1;
Anycase: con 1;

include "shared/radix.b";
