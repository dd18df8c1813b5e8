# `make -j8` runs the pieces side by side, and adds them. A finished piece is not done again.
FORM = form
PIECES = $(patsubst graphs.%.h,piece.%.h,$(wildcard graphs.*.h))
SOURCES = $(filter-out graphs.%.h piece.%.h result.h,$(wildcard *.h config/families.h))

# Runs FORM with the arguments $(1) and the log $(2). Each run has its own folder for temporary files,
# since runs that start together could otherwise choose the same names.
run = scratch=$$(mktemp -d "$${FORMTMP:-.}/form.XXXXXX") && trap 'rm -rf "$$scratch"' EXIT && \
	$(FORM) -M -t "$$scratch" $(1) > $(2) || { tail $(2); false; }

sum.log: sum.frm $(PIECES) $(if $(wildcard result.h),,always)
	$(call run,sum.frm,sum.new)
	mv sum.new $@

piece.%.h: graphs.%.h run.frm $(SOURCES)
	$(call run,-d PIECE=$* run.frm,piece.$*.log)

.PHONY: always
