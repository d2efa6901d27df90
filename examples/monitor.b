# A monitor: threads share an account, and a channel with room for one is its lock.
implement Bank;

include "sys.m";
	sys: Sys;
include "draw.m";

Bank: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

Account: adt
{
	turn:	chan of int;	# full while a thread is inside
	balance:	int;

	open:	fn(): ref Account;
	deposit:	fn(account: self ref Account, amount: int);
};

Tellers: con 4;
Deposits: con 25;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	account := Account.open();
	done := chan of int;
	for(i := 0; i < Tellers; i++)
		spawn teller(account, done);
	for(i = 0; i < Tellers; i++)
		<-done;
	sys->print("%d deposits of 10 make %d\n", Tellers*Deposits, account.balance);
}

teller(account: ref Account, done: chan of int)
{
	for(i := 0; i < Deposits; i++)
		account.deposit(10);
	done <-= 1;
}

Account.open(): ref Account
{
	return ref Account(chan[1] of int, 0);
}

Account.deposit(account: self ref Account, amount: int)
{
	account.turn <-= 1;
	before := account.balance;
	sys->sleep(0);	# the others run here, and without the lock would lose this deposit
	account.balance = before + amount;
	<-account.turn;
}
