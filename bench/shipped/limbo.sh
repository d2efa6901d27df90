# One file there, paginate.b, does not compile.
limbo -I /module /appl/charon/[a-oq-z]*.b >messages
