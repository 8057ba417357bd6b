#!/bin/sh
# Makes the Debian package in the build folder. Its environment is that of install.sh.
set -eu
umask 022

architecture=$(dpkg --print-architecture)
package=$BUILD/drybem_${VERSION}_$architecture.deb
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/drybem
libdir=/usr/lib/$(dpkg-architecture -q DEB_HOST_MULTIARCH)
manual=$root/usr/share/doc/drybem
maintainer="${DEBFULLNAME:-drybem} <${DEBEMAIL:-drybem@localhost}>"

DESTDIR=$root PREFIX=/usr LIBDIR=$libdir PYTHONDIR=/usr/lib/python3/dist-packages \
    sh tools/install/install.sh install >/dev/null
strip --strip-unneeded -R .comment "$root/usr/bin/drybem" "$root$libdir/libdrybem.so.$VERSION"
strip --strip-debug -R .comment "$root$libdir/libdrybem.a"
gzip -9n "$root/usr/share/man/man1/drybem.1"
cat >"$manual/copyright" <<END
The binaries of drybem link the GNU Scientific Library (GPL 3 or later) and SuiteSparse's SPQR
(GPL 2 or later), which puts them under the GNU General Public License, version 3 or later.
Its text is in /usr/share/common-licenses/GPL-3.
END

# dpkg-shlibdeps reads the source package's name from debian/control.
mkdir "$root/DEBIAN"
printf 'Source: drybem\n\nPackage: drybem\nArchitecture: any\n' >"$work/debian/control"
echo "libdrybem ${SONAME##*.} drybem (>= $VERSION)" >"$root/DEBIAN/shlibs"
echo 'activate-noawait ldconfig' >"$root/DEBIAN/triggers"
# Python leaves its compiled files beside the package, and dpkg does not know them.
printf '#!/bin/sh\nset -e\nrm -rf /usr/lib/python3/dist-packages/drybem/__pycache__\n' \
    >"$root/DEBIAN/prerm"
chmod 755 "$root/DEBIAN/prerm"
needed=$(cd "$work" && dpkg-shlibdeps --warnings=0 -O -xdrybem "$root/usr/bin/drybem" \
    "$root$libdir/libdrybem.so.$VERSION")

cat >"$root/DEBIAN/control" <<END
Package: drybem
Version: $VERSION
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: libopenblas0-openmp, libmetis5, python3, python3-numpy, ${needed#shlibs:Depends=}
Suggests: bash-completion, gmsh, paraview, pkgconf, python3-matplotlib, python3-scipy
Section: science
Priority: optional
Description: particles drying in a gas flow, by boundary elements
 Simulates porous particles, drops and sprays that dry in a laminar or turbulent
 gas flow, and act back on it. This package holds the command, the shared and
 static C library with its header, the Python package, the manual, and cases to
 start from.
END
(cd "$root" && find usr -type f | sort | xargs md5sum >DEBIAN/md5sums)
dpkg-deb --root-owner-group --build "$root" "$package" >/dev/null
echo "Made $package"
