package main

import "fmt"

const size = 1000

var table [256]uint32

func crc32(data []byte) uint32 {
	crc := ^uint32(0)
	for _, b := range data {
		crc = table[byte(crc)^b] ^ crc>>8
	}
	return ^crc
}

func adler32(data []byte) uint32 {
	a, b := uint32(1), uint32(0)
	for _, c := range data {
		a = (a + uint32(c)) % 65521
		b = (b + a) % 65521
	}
	return b<<16 | a
}

func run(rounds int) string {
	for i := range table {
		c := uint32(i)
		for bit := 0; bit < 8; bit++ {
			c = c>>1 ^ (c&1)*0xedb88320
		}
		table[i] = c
	}
	data := make([]byte, 65536)
	for i := range data {
		data[i] = byte(random())
	}
	var sum uint32
	for i := 0; i < rounds; i++ {
		sum += crc32(data) ^ adler32(data)
		data[i%len(data)] = byte(sum)
	}
	return fmt.Sprint(int32(sum))
}
