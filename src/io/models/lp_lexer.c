#include "io/models/lp_lexer.h"

#include "io/models/formats.h"
#include "io/text/number.h"

static const struct {
    const char *word, *second_word;
    TokenKind kind;
} headings[] = {
    {"min", NULL, TOKEN_MINIMISE},
    {"minimize", NULL, TOKEN_MINIMISE},
    {"minimise", NULL, TOKEN_MINIMISE},
    {"minimum", NULL, TOKEN_MINIMISE},
    {"max", NULL, TOKEN_MAXIMISE},
    {"maximize", NULL, TOKEN_MAXIMISE},
    {"maximise", NULL, TOKEN_MAXIMISE},
    {"maximum", NULL, TOKEN_MAXIMISE},
    {"subject", "to", TOKEN_CONSTRAINTS},
    {"such", "that", TOKEN_CONSTRAINTS},
    {"lazy", "constraints", TOKEN_CONSTRAINTS},
    {"st", NULL, TOKEN_CONSTRAINTS},
    {"s.t.", NULL, TOKEN_CONSTRAINTS},
    {"st.", NULL, TOKEN_CONSTRAINTS},
    {"bounds", NULL, TOKEN_BOUNDS},
    {"bound", NULL, TOKEN_BOUNDS},
    {"generals", NULL, TOKEN_GENERALS},
    {"general", NULL, TOKEN_GENERALS},
    {"gen", NULL, TOKEN_GENERALS},
    {"integers", NULL, TOKEN_GENERALS},
    {"integer", NULL, TOKEN_GENERALS},
    {"int", NULL, TOKEN_GENERALS},
    {"binaries", NULL, TOKEN_BINARIES},
    {"binary", NULL, TOKEN_BINARIES},
    {"bin", NULL, TOKEN_BINARIES},
    {"semi", NULL, TOKEN_SEMICONTINUOUS},
    {"semis", NULL, TOKEN_SEMICONTINUOUS},
    {"user", "cuts", TOKEN_USER_CUTS},
    {"sos", NULL, TOKEN_SOS},
    {"end", NULL, TOKEN_END},
};

static int find_heading(Span word) {
    for (int k = 0; k < COUNT_OF(headings); k++)
        if ((word.text[0] | 0x20) == headings[k].word[0] && span_is(word, headings[k].word))
            return k;
    return -1;
}

bool lp_is_keyword(Span word) {
    return find_heading(word) >= 0 || span_is(word, "free");
}

static bool is_name_character(char c) {
    return !is_blank(c) && c != '+' && c != '-' && c != '*' && c != '^' && c != '<' && c != '>' &&
           c != '=' && c != ':' && c != '[' && c != ']' && c != '\\';
}

/* Brackets inside a name, as in x[1,2], belong to it. */
static const char *scan_name(const char *p) {
    for (int depth = 0;; p++) {
        if (*p == '[')
            depth++;
        else if (*p == ']' && depth > 0)
            depth--;
        else if (depth > 0 ? is_blank(*p) : !is_name_character(*p))
            return p;
    }
}

static const char *skip_spaces(const char *p) {
    while (*p == ' ' || *p == '\t' || *p == '\r')
        p++;
    return p;
}

static void note_problem_name(Lexer *lexer, Span comment) {
    static const char *const marks[] = {"\\Problem name:", "\\ Problem name:",
                                        "\\* Problem:",    "\\* Source Pyomo model name=",
                                        "\\ Model ",       "\\* "};
    for (int k = 0; k < COUNT_OF(marks) && !lexer->problem_name.text; k++) {
        if (!span_starts_with(comment, marks[k]))
            continue;
        Span name = span_trimmed(
            span_between(comment.text + strlen(marks[k]), comment.text + comment.length));
        if (marks[k][1] == '*' && name.length >= 2 && name.text[name.length - 1] == '\\')
            name.length -= 2;
        lexer->problem_name = span_trimmed(name);
    }
}

/* True if a line ended on the way. */
static bool skip_to_token(Lexer *lexer) {
    long line = lexer->line;
    for (const char *p = lexer->next;; p++) {
        if (p < lexer->end && *p == '\\') {
            const char *stop = memchr(p, '\n', (size_t)(lexer->end - p) + 1);
            if (!lexer->token.text.text)
                note_problem_name(lexer, span_between(p, stop));
            if (span_starts_with(span_between(p, stop), "\\* constant term = "))
                lexer->constant_line = lexer->line;
            p = stop;
        }
        if (p >= lexer->end || !is_blank(*p)) {
            lexer->next = p < lexer->end ? p : lexer->end;
            return lexer->line > line;
        }
        lexer->line += *p == '\n' && p + 1 < lexer->end;
    }
}

/* Whether what follows a heading's word shows it to be a column after all. */
static bool reads_as_column(const char *after, TokenKind heading) {
    if (heading == TOKEN_MINIMISE || heading == TOKEN_MAXIMISE)
        return *after == '<' || *after == '>' || *after == '=';
    if (heading == TOKEN_SEMICONTINUOUS && *after == '-')
        return false;
    return strchr("<>=*^", *after) || (heading != TOKEN_CONSTRAINTS && strchr("+-", *after)) ||
           span_is(span_between(after, scan_name(after)), "free");
}

static const char *read_word(Token *token, const char *p) {
    const char *stop = scan_name(p), *after = skip_spaces(stop);
    token->text = span_between(p, stop);
    token->kind = *after == ':' ? TOKEN_LABEL : TOKEN_NAME;
    if (*after == ':')
        return after + 1;
    int k = token->starts_line ? find_heading(token->text) : -1;
    if (k < 0 || reads_as_column(after, headings[k].kind))
        return stop;
    if (headings[k].second_word) {
        if (!span_is(span_between(after, scan_name(after)), headings[k].second_word))
            return stop;
        stop = skip_spaces(scan_name(after));
        /* Gurobi writes how lazy the constraints are, from 1 to 3, after that heading. */
        if (*stop == ':' || (is_digit(*stop) && *skip_spaces(stop + 1) == '\n'))
            stop++;
    }
    token->kind = headings[k].kind;
    return token->kind == TOKEN_SEMICONTINUOUS && *stop == '-' ? scan_name(stop + 1) : stop;
}

static const char *read_comparison(Token *token, const char *p) {
    char other = p[0] == '=' ? p[1] : p[0];
    if (other == '<')
        token->kind = TOKEN_LESS;
    else if (other == '>')
        token->kind = TOKEN_GREATER;
    else
        token->kind = TOKEN_EQUAL;
    return p + (p[1] == '=' || (p[0] == '=' && token->kind != TOKEN_EQUAL) ? 2 : 1);
}

void lexer_advance(Lexer *lexer) {
    Token *token = &lexer->token;
    token->starts_line = skip_to_token(lexer) || !token->text.text;
    token->line = lexer->line;
    const char *p = lexer->next, *stop = p + 1;
    if (p == lexer->end) {
        token->kind = TOKEN_END_OF_FILE;
        token->text = span_of("the end of the file");
        return;
    }
    const char *number =
        is_digit(*p) || *p == '.' ? number_scan(p, lexer->end, '.', false, &token->value) : NULL;
    if (number && !(token->starts_line && *skip_spaces(scan_name(p)) == ':')) {
        token->kind = TOKEN_NUMBER;
        stop = number;
    } else if (*p == '+' || *p == '-') {
        token->kind = TOKEN_SIGN;
        token->value = *p == '+' ? 1 : -1;
    } else if (*p == '<' || *p == '>' || *p == '=') {
        stop = read_comparison(token, p);
    } else if (is_name_character(*p) && !strchr("/,;.", *p)) {
        lexer->next = read_word(token, p);
        return;
    } else {
        token->kind = TOKEN_SYMBOL;
    }
    token->text = span_between(p, stop);
    lexer->next = stop;
}

Lexer lexer_start(const Text *text) {
    Lexer lexer = {text->bytes, text->bytes + text->size, .line = 1};
    lexer_advance(&lexer);
    return lexer;
}
