# Passes a handle back as another type. Exceptions match by name alone, and this module has its user's.

implement Test;

include "loader.m";

Test: module { cast: fn(handle: Nilmod); };

Handle: exception(Nilmod);

cast(handle: Nilmod)
{
	raise Handle(handle);
}
