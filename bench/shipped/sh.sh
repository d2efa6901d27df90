load std expr string
subfn classify {
	if {~ $1 *0 *5} {result = round} {~ $1 *[13579]} {result = odd} {result = even}
}
total = 0
for i in ${expr 1 5000 seq} {
	kind = ${classify $i}
	(head rest) = ${splitl $kind^'-'^$i 0-9}
	total = ${expr $total ${len $head} $rest x + 1000003 %}
}
echo $total >total
