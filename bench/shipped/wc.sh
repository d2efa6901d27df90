wc ../text ../text ../text ../text ../text ../text ../text ../text >counts
