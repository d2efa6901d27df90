limbo -I /module /appl/charon/*.b >messages
