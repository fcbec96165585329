function field = readField(file)
    % READFIELD  Read a field file.
    %   FIELD = frameop.readField(FILE) reads a file of frameop.writeField, or a bare table such as ARFF's
    %   ExportFrames writes.
    %
    %   See also frameop.writeField, frameop.Field.
    parts = frameop.internal.invoke('readField', [], frameop.internal.fileName(file));
    field = frameop.Field(parts{:});
end
