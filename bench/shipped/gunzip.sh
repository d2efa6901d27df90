load std
for i in 1 2 3 4 {gunzip <../text.gz >text}
