#!/bin/sh
# Prints the C source of app/commands/shipped.h's table, for the given text files.
set -eu

echo '#include "app/commands/shipped.h"'
number=0
for file in "$@"; do
    number=$((number + 1))
    cat <<END
extern const char shipped_${number}[] __attribute__((visibility("hidden")));
__asm__(".pushsection .rodata; shipped_$number: .incbin \\"$file\\"; .byte 0; .popsection");
END
done

echo 'const ShippedFile shipped_files[] = {'
number=0
for file in "$@"; do
    number=$((number + 1))
    echo "    {\"${file##*/}\", shipped_$number},"
done
echo '    {0, 0}};'
