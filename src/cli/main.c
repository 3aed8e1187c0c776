#include "cli/command_line.h"
#include "cli/process.h"

int main(int argc, char **argv) {
    process_start();
    return process_end(run_command_line(argc, argv));
}
