implement Sort;

include "sort.m";
include "shared/mergesort.b";
