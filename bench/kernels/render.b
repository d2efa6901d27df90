# Building strings: writes a table as markup, escaping its text.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 2000;

phrases := array[] of {"fish & chips", "a < b", "plain words and nothing more", "x", "1 < 2 && 2 < 3"};

escape(s: string): string
{
	out := "";
	for(i := 0; i < len s; i++)
		case s[i] {
		'&' =>
			out += "&amp;";
		'<' =>
			out += "&lt;";
		* =>
			out[len out] = s[i];
		}
	return out;
}

page(rows: int): string
{
	out := "<table>";
	for(row := 0; row < rows; row++) {
		out += "<tr><td>";
		out += string row;
		out += "</td><td>";
		out += escape(phrases[random() % len phrases]);
		out += "</td></tr>";
	}
	return out;
}

run(pages: int): string
{
	sum := 0;
	for(i := 0; i < pages; i++) {
		text := page(700);
		sum += len text + text[len text / 2];
	}
	return string sum;
}
