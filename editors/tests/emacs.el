;;; emacs.el --- Drives the server from Emacs in batch mode  -*- lexical-binding: t; coding: utf-8 -*-

;; `editors/test' runs this in a folder that holds a copy of Main.ced.

(require 'ert)
(require 'ogonek)

(setq ogonek-command (list (getenv "OGONEK") "lsp")
      eglot-confirm-server-initiated-edits nil
      create-lockfiles nil)

(defconst ogonek-test-file (expand-file-name "Main.ced"))

(defun ogonek-test-sees (wanted look)
  "Wait until LOOK gives a text with WANTED in it.
The limit only keeps a failure from hanging."
  (let ((limit (+ (float-time) (string-to-number (getenv "OGONEK_PATIENCE")))))
    (while (not (or (string-search wanted (funcall look)) (> (float-time) limit)))
      (accept-process-output nil 0.02))
    (should (string-search wanted (funcall look)))))

(defun ogonek-test-go-to (text)
  (goto-char (point-min))
  (let ((case-fold-search nil))
    (search-forward text))
  (goto-char (match-beginning 0)))

(defun ogonek-test-diagnostics ()
  "Each diagnostic as its type and the text that it covers."
  ;; Batch mode is never idle, so what idle timers would do is done here.
  (eglot--signal-textDocument/didChange)
  (flymake-start)
  (format "%s" (vconcat
                (sort (mapcar (lambda (it)
                                (format "%s %s" (flymake-diagnostic-type it)
                                        (buffer-substring (flymake-diagnostic-beg it)
                                                          (flymake-diagnostic-end it))))
                              (flymake-diagnostics))
                      #'string<))))

(defun ogonek-test-act (title)
  (cl-letf (((symbol-function 'completing-read) (lambda (&rest _) title))
            (last-nonmenu-event ?a))
    (call-interactively #'eglot-code-actions)))

(defmacro ogonek-test-with-server (name &rest body)
  "Define the test NAME, which runs BODY in Main.ced once that is checked."
  (declare (indent 1))
  `(ert-deftest ,name ()
     (find-file ogonek-test-file)
     (run-hooks 'post-command-hook)
     (let ((buffer (current-buffer))
           (server (eglot-current-server)))
       (unwind-protect
           (progn (ogonek-test-sees "[eglot-note ?goal]" #'ogonek-test-diagnostics)
                  ,@body)
         (eglot-shutdown server)
         (with-current-buffer buffer
           (set-buffer-modified-p nil)
           (kill-buffer))))))

(ogonek-test-with-server diagnostics-follow-an-unsaved-buffer-after-astral-letters
  (ogonek-test-go-to "2.")
  (delete-char 1)
  (insert "tt")
  (ogonek-test-sees "[eglot-error tt eglot-note ?goal]" #'ogonek-test-diagnostics))

(ogonek-test-with-server hover-on-a-hole-shows-its-goal
  (ogonek-test-go-to "?goal")
  (let ((shown ""))
    (eglot-hover-eldoc-function (lambda (text &rest _) (setq shown (or text ""))))
    (ogonek-test-sees "⊢ {count ≃ count}" (lambda () shown))))

(ogonek-test-with-server a-definition-in-the-prelude-opens-with-the-same-server
  (ogonek-test-go-to "add n n")
  (xref-find-definitions (xref-backend-identifier-at-point 'eglot))
  (should (looking-at "add ◂"))
  (run-hooks 'post-command-hook)
  (should (eq (eglot-current-server) server))
  (kill-buffer))

(ogonek-test-with-server a-rename-after-astral-letters-changes-each-use
  (ogonek-test-go-to "double 2")
  (eglot-rename "twice")
  (should (string-search "𝒌 -} four ◂ NatCV = twice 2." (buffer-string)))
  (should (string-search "\ntwice ◂ NatCV ➔" (buffer-string))))

(ogonek-test-with-server completion-finishes-a-name
  (goto-char (point-max))
  (insert "x ◂ NatCV = doubl")
  (completion-at-point)
  (should (string-suffix-p "= double" (buffer-string))))

(ogonek-test-with-server a-code-action-with-an-edit-is-applied
  (ogonek-test-go-to "?goal")
  (ogonek-test-act "Turn into a block")
  (ogonek-test-sees "λ count. by {" #'buffer-string))

(ogonek-test-with-server a-code-action-with-a-command-fills-the-hole
  (ogonek-test-go-to "?goal")
  (ogonek-test-act "Fill by `auto`")
  (ogonek-test-sees "λ count. β." #'buffer-string)
  (ogonek-test-sees "[]" #'ogonek-test-diagnostics))

(ogonek-test-with-server the-goals-follow-point-and-the-text
  (let ((goals (lambda () (with-current-buffer "*ogonek goals*" (buffer-string)))))
    (ogonek-test-go-to "?goal")
    (ogonek-goals)
    (ogonek-test-sees "⊢ {count ≃ count}" goals)
    ;; No command ends here, so it is the new diagnostics that update the goals.
    (save-excursion (ogonek-test-go-to "count}") (insert "suc "))
    (eglot--signal-textDocument/didChange)
    (ogonek-test-sees "⊢ {count ≃ suc count}" goals)
    (dolist (case '(("import" . "No goal here.") ("} ." . "No goals are left.")))
      (ogonek-test-go-to (car case))
      (run-hooks 'post-command-hook)
      (ogonek-test-sees (cdr case) goals))
    (ogonek-goals)
    (should-not (get-buffer "*ogonek goals*"))))

(defun ogonek-test-typed (keys)
  (with-temp-buffer
    (switch-to-buffer (current-buffer))
    (ogonek-mode)
    (execute-kbd-macro (vconcat keys))
    (buffer-string)))

(ert-deftest shortcuts-become-symbols ()
  (pcase-dolist (`(,shortcut . ,symbol) ogonek-symbols)
    (should (equal (ogonek-test-typed (concat "\\" shortcut " x")) (concat symbol " x"))))
  (should (equal (ogonek-test-typed "  f \\f \\k \\to\r\\pi\\1 \\.A \\b.") "  f ◂ 𝒌 ➔\n  π₁ ·A β."))
  (let ((kept "\\x. /\\a . \\ y \\nothing "))
    (should (equal (ogonek-test-typed kept) kept))))

(ert-deftest comments-nest-and-tactics-are-coloured ()
  (with-temp-buffer
    (insert "{- {- -} one -} x = left (by { try simp }) ?hole -- two")
    (ogonek-mode)
    (font-lock-ensure)
    (pcase-dolist (`(,text . ,face)
                   '(("one" . font-lock-comment-face) ("left") ("simp" . font-lock-builtin-face)
                     ("?hole" . font-lock-warning-face) ("two" . font-lock-comment-face)))
      (ogonek-test-go-to text)
      (should (equal (cons text (get-text-property (point) 'face)) (cons text face))))))
