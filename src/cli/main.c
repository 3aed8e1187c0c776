#include "cli/commands.h"
#include "cli/process.h"

int main(int argc, char **argv) {
    process_start();
    return run_command_line(argc, argv);
}
