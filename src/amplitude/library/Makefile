# `make -j8` runs the pieces side by side, and adds them. A finished piece is not done again.
FORM = form
PIECES = $(patsubst graphs.%.h,piece.%.h,$(wildcard graphs.*.h))

sum.log: sum.frm $(PIECES) $(if $(wildcard result.h),,always)
	$(FORM) sum.frm > sum.new || { tail sum.new; false; }
	mv sum.new $@

piece.%.h: graphs.%.h run.frm $(filter-out graphs.%.h piece.%.h result.h,$(wildcard *.h))
	$(FORM) -d PIECE=$* run.frm > piece.$*.log || { tail piece.$*.log; false; }
	mv piece.$*.new $@

.PHONY: always
