// The preamble, which is dropped: \notacommand{
// and goes on to the first blank line.

/* \section{Exposition} is \LaTeX: $x^2$, {\em emphasis}, and "quoted_phrases[#1]".

   A second paragraph, with é, ł, «ð», ≤ and 世. \verb|"not a phrase"|
\begin{verbatim}
"nor this" {
\end{verbatim}
*/
#include <stdio.h>

int main(void) /* a comment in code: 100% {tt} */
{
	char *s = "/* no comment \" $&^_~\\", q = '"';	// nor /* this
	if (a-- << 2 >> 1 ,, !`x` ?`y`) return 'é' + "世界 ≤ ł «þ»";
	/* Indented exposition. % with a TeX comment */ code_after();
	call(a_very_long_argument_name, another_very_long_argument_name, and_a_third_one_that_runs_on, beyond_the_margin_of_the_page);
}
/* The end. */
