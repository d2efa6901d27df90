implement Encoding;

Digits: con "0123456789ABCDEF";
Width: con 4;
Group: con 1;
Anycase: con 1;

include "shared/radix.b";
