// What every twin shares. A twin defines size and run, which returns the line to print;
// an argument on the command line takes the place of size. Build with: go build fib.go kernel.go
package main

import (
	"fmt"
	"os"
	"strconv"
)

func main() {
	n := size
	if len(os.Args) > 1 {
		n, _ = strconv.Atoi(os.Args[1])
	}
	fmt.Println(run(n))
}
