;;; ogonek.el --- Cedille files, with the ogonek language server  -*- lexical-binding: t; coding: utf-8 -*-

;; Version: 0.2.0
;; Package-Requires: ((emacs "28.1") (eglot "1.9"))
;; Keywords: languages
;; SPDX-License-Identifier: MIT

;;; Commentary:

;; A major mode for .ced files.  It starts `ogonek lsp' through Eglot, turns
;; shortcuts such as \to into symbols, and shows the goals at point on C-c C-l.
;; It is not called `cedille-mode', since Cedille has a mode of that name.

;;; Code:

(require 'eglot)

(defgroup ogonek nil
  "Cedille files, with the ogonek language server."
  :group 'languages)

(defcustom ogonek-command '("ogonek" "lsp")
  "The server's program and its arguments."
  :type '(repeat string))

;;;; Symbols

(defconst ogonek-symbols
  '(("l" . "λ") ("lambda" . "λ")
    ("L" . "Λ") ("Lambda" . "Λ")
    ("P" . "Π") ("Pi" . "Π")
    ("a" . "∀") ("forall" . "∀") ("all" . "∀")
    ("i" . "ι") ("iota" . "ι")
    ("r" . "➔") (">" . "➔") ("to" . "➔")
    ("-" . "➾") ("To" . "➾")
    ("s" . "★") ("star" . "★")
    ("." . "·") ("cdot" . "·")
    ("f" . "◂") ("has" . "◂")
    ("=" . "≃") ("simeq" . "≃")
    ("b" . "β") ("beta" . "β")
    ("R" . "ρ") ("rho" . "ρ")
    ("y" . "ς") ("sym" . "ς") ("varsigma" . "ς")
    ("p" . "φ") ("F" . "φ") ("phi" . "φ")
    ("d" . "δ") ("delta" . "δ")
    ("x" . "χ") ("chi" . "χ")
    ("e" . "ε") ("epsilon" . "ε")
    ("t" . "θ") ("theta" . "θ")
    ("m" . "μ") ("mu" . "μ")
    ("c" . "σ") ("sigma" . "σ")
    ("h" . "●") ("hole" . "●")
    ("k" . "𝒌") ("kind" . "𝒌")
    ("Sigma" . "Σ")
    ("times" . "×")
    ("le" . "≤")
    ("pi" . "π")
    ("1" . "₁")
    ("2" . "₂"))
  "What may follow a backslash, and the symbol that it stands for.")

(defun ogonek--expand-shortcut ()
  "Replace the shortcut that the last key has finished.
A sign is whole at once, and a word when anything but a letter follows it."
  (let ((case-fold-search nil)
        (key last-command-event))
    (save-excursion
      (when (eq key ?\n)
        (skip-chars-backward " \t"))
      (when (and (eq (char-before) key)
                 (not (string-match-p "[A-Za-z]" (string key))))
        (backward-char)
        (let* ((is-sign (eq (char-before) ?\\))
               (end (if is-sign (1+ (point)) (point)))
               (start (progn (skip-chars-backward "A-Za-z") (point)))
               (symbol (cdr (assoc (buffer-substring start end) ogonek-symbols))))
          (when (and symbol
                     (eq (char-before) ?\\)
                     ;; The backslash of /\ belongs to that spelling of Λ.
                     (not (eq (char-before (1- start)) ?/))
                     ;; \x. is a λ that binds x.
                     (or is-sign (/= key ?.) (> (- end start) 1)
                         (member symbol '("★" "β" "●"))))
            (backward-char)
            (insert symbol)
            (delete-char (1+ (- end start)))))))))

;;;; Goals

(defconst ogonek--goals-buffer "*ogonek goals*")

(defvar ogonek--questions 0
  "How many times the goals were asked for.  Only the last answer is shown.")

(defvar ogonek--asked-at nil
  "The buffer, point and version that the goals were last asked for.")

(defun ogonek--describe (answer)
  "The text for an ANSWER to ogonek/goals."
  (let ((goals (plist-get answer :goals)))
    (cond ((null answer) "No goal here.")
          ((seq-empty-p goals) "No goals are left.")
          (t (string-join
              (seq-map-indexed
               (lambda (goal index)
                 (concat (propertize (format "Goal %d of %d\n" (1+ index) (length goals))
                                     'face 'bold)
                         (plist-get goal :text)))
               goals)
              "\n\n")))))

(defun ogonek--ask-for-goals ()
  "Ask for the goals at point, and show them when they come."
  (let* ((question (setq ogonek--questions (1+ ogonek--questions)))
         (show (lambda (text)
                 (when (and (= question ogonek--questions)
                            (get-buffer ogonek--goals-buffer))
                   (with-current-buffer ogonek--goals-buffer
                     (let ((inhibit-read-only t))
                       (erase-buffer)
                       (save-excursion (insert text))))))))
    (if (not (eglot-current-server))
        (funcall show "The server is not running; M-x eglot starts it.")
      ;; A deferred request waits until the server has been sent every edit.
      (jsonrpc-async-request
       (eglot-current-server) :ogonek/goals (eglot--TextDocumentPositionParams)
       :deferred :ogonek/goals
       :success-fn (lambda (answer) (funcall show (ogonek--describe answer)))
       :error-fn (lambda (failure) (funcall show (plist-get failure :message)))))))

(defun ogonek--follow-point ()
  "Update the goals, if they are on show and point or the text has changed."
  (let ((place (list (current-buffer) (point) (buffer-chars-modified-tick))))
    (when (and (derived-mode-p 'ogonek-mode)
               (get-buffer-window ogonek--goals-buffer t)
               (not (equal place ogonek--asked-at)))
      (setq ogonek--asked-at place)
      (ogonek--ask-for-goals))))

(defun ogonek--refresh-goals ()
  "Update the goals for the selected window, even if nothing has moved."
  (setq ogonek--asked-at nil)
  (with-current-buffer (window-buffer)
    (ogonek--follow-point)))

(defun ogonek-goals ()
  "Show or hide a window with the goals at point."
  (interactive)
  (let ((window (get-buffer-window ogonek--goals-buffer t)))
    (if window
        (quit-window t window)
      (with-current-buffer (get-buffer-create ogonek--goals-buffer)
        (special-mode)
        (buffer-disable-undo))
      (display-buffer ogonek--goals-buffer
                      '(display-buffer-in-side-window (window-height . 10)))
      (ogonek--refresh-goals))))

;;;; The server

(defclass ogonek-server (eglot-lsp-server) ()
  :documentation "A connection to `ogonek lsp'.")

(cl-defmethod eglot-handle-notification :after
  ((_server ogonek-server) (_method (eql textDocument/publishDiagnostics))
   &key &allow-other-keys)
  "The goals of a definition that took long to check come with its diagnostics."
  (ogonek--refresh-goals))

(add-to-list 'eglot-server-programs
             (cons '((ogonek-mode :language-id "cedille"))
                   (lambda (&rest _) (cons 'ogonek-server ogonek-command))))

;;;; The mode

(defconst ogonek-tactics
  '("absurd" "apply" "assumption" "auto" "calc" "cases" "change" "clear" "congr"
    "contradiction" "exact" "exfalso" "exists" "generalize" "have"
    "induction" "injection" "intro" "intros" "left" "refine" "refl" "repeat"
    "revert" "rewrite" "right" "simp" "solve" "split" "strong" "subst" "sym"
    "try" "unfold")
  "The words that a tactic can start with.")

(defconst ogonek--font-lock-keywords
  `((,(regexp-opt '("module" "import" "public" "as" "data" "inductive" "opaque"
                    "open" "close" "if" "then" "else" "let" "in" "by"
                    "decreasing" "forall" "λ" "Λ" "Π" "ι" "Σ")
                  'symbols)
     . font-lock-keyword-face)
    ("∀" . font-lock-keyword-face)
    ("\\_<\\(?:[βρςφδχθσ]\\|μ'?\\|ε[lr]?-?\\)\\_>" . font-lock-builtin-face)
    ("★" . font-lock-type-face)
    ("\\(?:^\\|[^[:alnum:]]\\)\\(●\\|\\?\\(?:\\sw\\|\\s_\\)*\\)" 1 font-lock-warning-face)
    ("^\\(\\(?:\\sw\\|\\s_\\)+\\) *\\(?:[◂:=]\\|<|\\)" 1 font-lock-function-name-face)
    ;; Tactics are not reserved words, so one is coloured only where a tactic can start.
    (,(concat "\\(?:^ \\|[{;]\\|\\_<\\(?:by\\|try\\|repeat\\|strong\\) \\)\\(?:[ (]\\|- \\)*"
              (regexp-opt ogonek-tactics 'symbols))
     ;; Going back lets a word such as `try' start the next match.
     (1 (progn (goto-char (match-beginning 1)) font-lock-builtin-face)))))

(defvar ogonek-mode-syntax-table
  (let ((table (make-syntax-table)))
    (modify-syntax-entry ?\{ "(}1nb" table)
    (modify-syntax-entry ?\} "){4nb" table)
    (modify-syntax-entry ?- "_ 123" table)
    (modify-syntax-entry ?% "<" table)
    (modify-syntax-entry ?\n ">" table)
    (mapc (lambda (char) (modify-syntax-entry char "_" table)) "'_~#!")
    (mapc (lambda (char) (modify-syntax-entry char "." table)) "\\+*<>=|&$◂➔➾≃★·∀●×≤")
    table))

(defvar ogonek-mode-map
  (let ((map (make-sparse-keymap)))
    (define-key map (kbd "C-c C-l") #'ogonek-goals)
    (define-key map (kbd "C-c C-a") #'eglot-code-actions)
    (define-key map (kbd "C-c C-r") #'eglot-rename)
    (define-key map (kbd "C-c C-n") #'flymake-goto-next-error)
    (define-key map (kbd "C-c C-p") #'flymake-goto-prev-error)
    map))

;;;###autoload
(define-derived-mode ogonek-mode prog-mode "Cedille"
  "A major mode for Cedille files, which ogonek checks as you type."
  (setq-local comment-start "-- "
              comment-start-skip "\\(?:--+\\|%+\\|{-\\)[ \t]*"
              comment-end-skip "[ \t]*\\(?:-}\\|\\s>\\)"
              indent-tabs-mode nil
              ;; Columns decide what a tactic belongs to, so no line is indented anew.
              electric-indent-inhibit t
              font-lock-defaults '(ogonek--font-lock-keywords)
              ;; A file of the prelude stays with the server that led to it.
              eglot-extend-to-xref t
              eglot-send-changes-idle-time 0.1)
  (add-hook 'post-self-insert-hook #'ogonek--expand-shortcut nil t)
  (add-hook 'post-command-hook #'ogonek--follow-point nil t)
  (if (executable-find (car ogonek-command))
      (eglot-ensure)
    (message "Cannot run %s; install ogonek, or set `ogonek-command'" (car ogonek-command))))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.ced\\'" . ogonek-mode))

(provide 'ogonek)

;;; ogonek.el ends here
