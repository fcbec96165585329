function writeField(file, field)
    % WRITEFIELD  Write a field file.
    %   frameop.writeField(FILE, FIELD) writes text that keeps the field exactly; the usual extension is .field.
    %   If FILE ends in .txt or .csv, axes are written as a bare table, which ARFF's ImportFrames reads.
    %
    %   See also frameop.readField.
    parts = frameop.internal.fieldParts(field);
    frameop.internal.invoke('writeField', [], frameop.internal.fileName(file), parts{:});
end
