sort ../short >sorted
