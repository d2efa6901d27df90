implement SSL;

include "sys.m";
include "keyring.m";
include "security.m";
include "shared/needsys.b";
include "shared/ssl.b";
