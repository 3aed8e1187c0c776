#include "workbook.h"

#include "base/compiler.h"
#include <zlib.h>

#define RELATION(id, type, target)                                                                 \
    "<Relationship Id='" id "' Type='http://schemas.example/" type "' Target='" target "'/>"

static const struct {
    const char *path, *usual;
} members[] = {
    [PART_SHEET] = {"xl/worksheets/data.xml", "<worksheet/>"},
    [PART_STRINGS] = {"xl/strings.xml", "<sst/>"},
    [PART_BOOK] = {"xl/book.xml",
                   "<workbook xmlns:r='r'><sheet name='Notes' state='hidden' r:id='a'/>"
                   "<sheet name='Data' r:id='b'/></workbook>"},
    [PART_RELATIONS] = {"xl/_rels/book.xml.rels",
                        "<Relationships>" RELATION("a", "worksheet", "worksheets/notes.xml")
                            RELATION("b", "worksheet", "/xl/worksheets/data.xml") RELATION(
                                "c", "sharedStrings", "./../xl/strings.xml") "</Relationships>"},
    {"xl/worksheets/notes.xml", "<worksheet><row><c><v>7</v></c></row></worksheet>"},
    {"_rels/.rels",
     "<Relationships>" RELATION("a", "officeDocument", "xl/book.xml") "</Relationships>"},
};

static void write_number(Sink *sink, unsigned long number, int width) {
    for (int k = 0; k < width; k++, number >>= 8)
        sink_char(sink, (char)(number & 255));
}

/* What the local header and the directory's entry have alike, for a member that is not compressed.
 */
static void write_description(Sink *sink, const char *path, Span content) {
    write_number(sink, 20, 10);
    write_number(sink, crc32(0, (const Bytef *)content.text, (uInt)content.length), 4);
    write_number(sink, content.length, 4);
    write_number(sink, content.length, 4);
    write_number(sink, strlen(path), 4);
}

Sink workbook_of(const Span part[WORKBOOK_PARTS]) {
    Sink archive = sink_to_memory(), directory = sink_to_memory();
    for (int k = 0; k < COUNT_OF(members); k++) {
        Span content =
            k < WORKBOOK_PARTS && part[k].length > 0 ? part[k] : span_of(members[k].usual);
        sink_text(&directory, "PK\1\2\24\3");
        write_description(&directory, members[k].path, content);
        write_number(&directory, 0, 10);
        write_number(&directory, archive.used, 4);
        sink_text(&directory, members[k].path);
        sink_text(&archive, "PK\3\4");
        write_description(&archive, members[k].path, content);
        sink_text(&archive, members[k].path);
        sink_span(&archive, content);
    }
    size_t start = archive.used;
    sink_write(&archive, directory.buffer, directory.used);
    sink_text(&archive, "PK\5\6");
    write_number(&archive, 0, 4);
    write_number(&archive, COUNT_OF(members), 2);
    write_number(&archive, COUNT_OF(members), 2);
    write_number(&archive, directory.used, 4);
    write_number(&archive, start, 6);
    sink_discard(&directory);
    return archive;
}
