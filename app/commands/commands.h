/* The commands. A new one is a function like these and a row in the table of commands.c. */
#ifndef APP_COMMANDS_COMMANDS_H
#define APP_COMMANDS_COMMANDS_H

#include "app/commands/options.h"

Status command_init(const Options *options, Error *error);
Status command_run(const Options *options, Error *error);
Status command_compare(const Options *options, Error *error);
Status command_particle(const Options *options, Error *error);
Status command_sweep(const Options *options, Error *error);
Status command_converge(const Options *options, Error *error);
Status command_fit(const Options *options, Error *error);
Status command_check(const Options *options, Error *error);
Status command_verify(const Options *options, Error *error);

/* Does what the command line says. */
Status commands_execute(int count, char *const arguments[], Error *error);

#endif
