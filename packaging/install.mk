# Installing and packaging. The top-level Makefile includes this.

PREFIX ?= /usr/local
DESTDIR ?=
# libglvnd reads /usr/share/glvnd/egl_vendor.d and /etc/glvnd/egl_vendor.d. `vkegl run` works from anywhere.
VENDORDIR ?= $(PREFIX)/share/glvnd/egl_vendor.d
# Where the library and the command come from, and where the Debian package goes.
BUILT ?= $(or $(CARGO_TARGET_DIR),target)/release
DEBDIR ?= target/debian

version := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
root = $(DESTDIR)$(PREFIX)
# After Mesa's 50_ and NVIDIA's 10_, so that a program gets vkegl only if it asks, or if no other vendor answers.
manifest = $(DESTDIR)$(VENDORDIR)/60_vkegl.json
fill_in = sed -e 's|@PREFIX@|$(PREFIX)|g' -e 's|@VERSION@|$(version)|g'

.PHONY: install uninstall deb check-macos

# A rule on files, so that `sudo make install` after a build needs no cargo.
%/release/libvkegl.so: Cargo.toml Cargo.lock $(wildcard build.rs) $(shell find src crates/*/src shaders -type f)
	cargo build --release --locked

install: $(BUILT)/libvkegl.so
	@case "$(PREFIX)" in /*) ;; *) echo "PREFIX must be an absolute path" >&2; exit 1 ;; esac
	install -D -m 755 "$(BUILT)/vkegl" "$(root)/bin/vkegl"
	install -D -m 644 "$(BUILT)/libvkegl.so" "$(root)/lib/vkegl/libvkegl.so"
	for name in libEGL.so libEGL.so.1 libGLESv2.so libGLESv2.so.2; do \
	    ln -sf libvkegl.so "$(root)/lib/vkegl/$$name" || exit; done
	for header in $$(find include -name '*.h'); do \
	    install -D -m 644 $$header "$(root)/include/vkegl/$${header#include/}" || exit; done
	install -D -m 644 -t "$(root)/share/doc/vkegl" LICENSE-APACHE LICENSE-MIT docs/using.md
	sed 's|\("library_path" *: *\)"[^"]*"|\1"$(PREFIX)/lib/vkegl/libvkegl.so"|' icd/*.json \
	    | install -D -m 644 /dev/stdin "$(manifest)"
	$(fill_in) packaging/vkegl.pc.in | install -D -m 644 /dev/stdin "$(root)/lib/pkgconfig/vkegl.pc"
	$(fill_in) packaging/vkegl.1.in | install -D -m 644 /dev/stdin "$(root)/share/man/man1/vkegl.1"

uninstall:
	rm -f "$(root)/bin/vkegl" "$(manifest)" "$(root)/lib/pkgconfig/vkegl.pc" "$(root)/share/man/man1/vkegl.1"
	rm -rf "$(root)/lib/vkegl" "$(root)/include/vkegl" "$(root)/share/doc/vkegl"

deb: $(BUILT)/libvkegl.so
	rm -rf "$(DEBDIR)/root"
	$(MAKE) install PREFIX=/usr VENDORDIR=/usr/share/glvnd/egl_vendor.d DESTDIR="$(DEBDIR)/root"
	packaging/make-deb "$(DEBDIR)" $(version)

check-macos:
	packaging/check-macos
