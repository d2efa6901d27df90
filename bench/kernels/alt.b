# alt: a server attends to three kinds of client.
implement Kernel;
include "kernel.m";

SIZE: con 150000;

sender(c: chan of int, n: int, done: chan of int)
{
	for(i := 0; i < n; i++)
		c <-= i & 255;
	done <-= 1;
}

reader(c: chan of int, n: int, done: chan of int)
{
	for(i := 0; i < n; i++)
		<-c;
	done <-= 1;
}

run(n: int): string
{
	deposit := chan of int;
	withdraw := chan of int;
	enquire := chan of int;
	done := chan of int;
	spawn sender(deposit, 2*n, done);
	spawn sender(withdraw, n, done);
	spawn reader(enquire, n, done);
	balance := 0;
	for(clients := 3; clients > 0;)
		alt {
		amount := <-deposit =>
			balance += amount;
		amount := <-withdraw =>
			balance -= amount;
		enquire <-= balance =>
			;
		<-done =>
			clients--;
		}
	return string balance;
}
