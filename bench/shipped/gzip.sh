gzip <../text >text.gz
