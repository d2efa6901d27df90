sed 's/[a-z]+/<&>/' ../short >edited
