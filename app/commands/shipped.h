/* The files of cases/ and meshes/, which tools/embed.sh puts into the command. */
#ifndef APP_COMMANDS_SHIPPED_H
#define APP_COMMANDS_SHIPPED_H

typedef struct {
    const char *name; /* without its folder */
    const char *text;
} ShippedFile;

/* Ends with a null name. */
extern const ShippedFile shipped_files[];

#endif
