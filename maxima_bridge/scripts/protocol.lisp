;;; The Maxima end of the exchange. It uses nothing from the share library, so that it can report
;;; that the library is missing. Markers are assembled here, so an echo of the input never has one.
(in-package :maxima)

(setq $display2d nil $ratprint nil $nolabels t)

;; Every question goes through RETRIEVE, which would take the next request as its answer.
(defun retrieve (question flag)
  (declare (ignore flag))
  (format t "~%<<question>>")
  (dolist (piece (if (and (consp question) (consp (car question)) (eq (caar question) 'mtext))
                     (cdr question)
                     (list question)))
    (princ (if (stringp piece) piece (coerce (mstring piece) 'string))))
  (terpri)
  (merror ""))

(defun br-read-request ()
  (with-open-file (stream "request.mac")
    (let ((*mread-prompt* ""))
      (declare (special *mread-prompt*))
      (third (mread stream)))))

(defun $br_answer ()
  (let ((outcome (meval `(($errcatch) ,(br-read-request)))))
    (when (cdr outcome)
      (format t "~%<<value>>~a~%" (coerce (mstring (cadr outcome)) 'string)))
    nil))

(defun $br_finish (serial)
  (format t "~%<<end ~d>>~%" serial)
  (finish-output)
  nil)
