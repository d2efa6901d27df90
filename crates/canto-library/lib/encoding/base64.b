implement Encoding;

Digits: con "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
Width: con 6;
Group: con 4;
Anycase: con 0;

include "shared/radix.b";
